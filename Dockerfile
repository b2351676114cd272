FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /venv && /venv/bin/pip install --no-cache-dir -c /source/constraints.txt /source

FROM python:3.12-slim
# For names in any script in the PDFs. Typst finds the fonts through fontconfig's list of folders.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fontconfig-config fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 1000 --create-home labsite && install -d -m 700 -o labsite /data
COPY --from=build /venv /venv
# A number, so that an orchestrator can tell that it is not root.
USER 1000
WORKDIR /home/labsite
ENV PATH=/venv/bin:$PATH LABSITE_DATA=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["labsite", "serve", "--host", "0.0.0.0"]
