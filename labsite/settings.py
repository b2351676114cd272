"""Django's settings. All that varies between sites comes from the environment."""

from pathlib import Path

from labsite import environment, integrations, languages, logs

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates and static files inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_ADDRESS = environment.public_address()

DATA_FOLDER = environment.data_folder()
IS_DEMO = (DATA_FOLDER / environment.DEMO_MARKER).exists()
PUBLIC_URL = _ADDRESS.geturl() if _ADDRESS else ""
SECRET_KEY = environment.secret_key(DATA_FOLDER)
DEBUG = environment.debug(_ADDRESS)
DATABASES = {"default": environment.database(DATA_FOLDER)}
# Only ever a shortcut. Under Gunicorn the workers share one instead: see workers.py.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "TIMEOUT": 120}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *([_ADDRESS.hostname or ""] if _ADDRESS else [])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
CSRF_FAILURE_VIEW = "labsite.errors.stale_form"
if _ADDRESS and _ADDRESS.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _ADDRESS.netloc
TRUSTED_PROXIES = environment.trusted_proxies()
# Browsers share cookies between the ports of one host, where a demo and a real site may both run.
SESSION_COOKIE_NAME = "labsite_demo_session" if IS_DEMO else "labsite_session"
CSRF_COOKIE_NAME = "labsite_demo_csrf" if IS_DEMO else "labsite_csrf"
DEVICE_COOKIE_NAME = "labsite_demo_device" if IS_DEMO else "labsite_device"
# A lab's computers are shared. Only someone who asks is kept signed in, for SESSION_COOKIE_AGE.
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
DATA_UPLOAD_MAX_MEMORY_SIZE = 32_000_000
# A timetable's grid, or a tick for each student of a large course.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "apps.web",
    "apps.outbox",
    "apps.accounts",
    "apps.courses",
    "apps.experiments",
    "apps.datasets",
    "apps.timetable",
    "apps.prelabs",
    "apps.results",
    "apps.editor",
    "apps.board",
    "apps.reviews",
    "apps.lti",
    "apps.api",
    "apps.overview",
    "apps.privacy",
]
MIDDLEWARE = [
    "labsite.health.health_check",
    "django.middleware.security.SecurityMiddleware",
    "apps.results.quiet_polls.quiet_polls",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "labsite.middleware.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "apps.web.incoming.StorableTextMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "apps.courses.student_view.StudentViewMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "apps.accounts.limits.RefusalMiddleware",
    "apps.datasets.closing.ClosedMiddleware",
    "apps.web.once.OnceMiddleware",
]
ROOT_URLCONF = "labsite.urls"
WSGI_APPLICATION = "labsite.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labsite.context.site",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.l10n",
                "django.templatetags.static",
                "django.templatetags.tz",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
# The longest that a link lasts. apps/accounts/links.py gives each kind its own lifetime.
PASSWORD_RESET_TIMEOUT = 7 * 24 * 3600
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"

# The demo's passwords are public, so it reaches neither a real mail server nor a real provider.
OIDC = None if IS_DEMO else integrations.identity_provider(_ADDRESS)
_MAIL = None if IS_DEMO else integrations.mail_server(_ADDRESS)
SENDS_MAIL = _MAIL is not None
if _MAIL:
    EMAIL_HOST, EMAIL_PORT, DEFAULT_FROM_EMAIL = _MAIL.host, _MAIL.port, _MAIL.sender
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _MAIL.user, _MAIL.password
    EMAIL_USE_TLS, EMAIL_USE_SSL = _MAIL.security == "starttls", _MAIL.security == "tls"
    EMAIL_TIMEOUT = 20

LANGUAGE_CODE = environment.language()
LANGUAGES = [(code, language.name) for code, language in languages.LANGUAGES.items()]
LOCALE_PATHS = [languages.CATALOGUES]
LANGUAGE_COOKIE_AGE, LANGUAGE_COOKIE_SAMESITE = 365 * 24 * 3600, "Lax"
TIME_ZONE = "UTC"

STATIC_URL = "static/"
STATICFILES_DIRS = [_ASSETS / "static"]
# Served from where they are, so there is no collectstatic step to forget.
WHITENOISE_USE_FINDERS = True

LOGGING = logs.LOGGING
