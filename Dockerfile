FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /venv && /venv/bin/pip install --no-cache-dir -c /source/constraints.txt /source

FROM python:3.12-slim
RUN useradd --create-home labsite && install -d -o labsite /data
COPY --from=build /venv /venv
USER labsite
ENV PATH=/venv/bin:$PATH LABSITE_DATA=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["labsite", "serve", "--host", "0.0.0.0"]
