"""With no environment: SQLite, local files and jobs on threads. docs/settings.md lists the variables."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from accounts.signin_settings import *  # noqa: F403
from actidote import environment as env
from actidote import production

env.refuse_misspelt_names()
PACKAGE_DIR = Path(__file__).resolve().parent
DATA_DIR = env.data_dir()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

ACTIDOTE_PRODUCTION = env.flag("ACTIDOTE_PRODUCTION")
ACTIDOTE_DEMO = (DATA_DIR / "demo").exists()
_SITE_SCHEMES = ("https",) if ACTIDOTE_PRODUCTION else ("https", "http")
ACTIDOTE_URL = env.address("ACTIDOTE_URL", _SITE_SCHEMES, "https://activity.example.org").rstrip("/")
if urlsplit(ACTIDOTE_URL).path:
    raise ImproperlyConfigured("ACTIDOTE_URL has a path. ActiDote needs a host name of its own.")
ACTIDOTE_LISTEN_HOST = env.text("ACTIDOTE_LISTEN_HOST")  # Set by `actidote serve`.
ACTIDOTE_CLINIC_NAME = env.text("ACTIDOTE_CLINIC_NAME")
ACTIDOTE_VALID_DAY_HOURS = env.number("ACTIDOTE_VALID_DAY_HOURS", 10, 0, 24)
ACTIDOTE_LIVE_DELAY_S = env.number("ACTIDOTE_LIVE_DELAY_S", 270, 0, 3600)
ACTIDOTE_LEASE_S = env.lease_s()
ACTIDOTE_JOB_LIMIT_S = env.number("ACTIDOTE_JOB_LIMIT_S", 120, 1, 86_400)
ACTIDOTE_REQUEST_BURST = env.whole_number("ACTIDOTE_REQUEST_BURST", 100_000, 1, 10**9)
ACTIDOTE_REQUESTS_PER_S = env.number("ACTIDOTE_REQUESTS_PER_S", 20, 0.001, 10**6)
ACTIDOTE_KEEP_SAMPLES_DAYS = env.whole_number("ACTIDOTE_KEEP_SAMPLES_DAYS", 0, 0, 36_500)  # 0 is for ever.
ACTIDOTE_METRICS_TOKEN = env.text("ACTIDOTE_METRICS_TOKEN")
ACTIDOTE_PUSH_STAND_IN = env.address("ACTIDOTE_PUSH_STAND_IN", ("http",), "http://127.0.0.1:8900")  # For trials.

DEBUG = env.flag("ACTIDOTE_DEBUG")
if ACTIDOTE_PRODUCTION:
    production.refuse_unsafe_settings(env.text("ACTIDOTE_SECRET_KEY"), DEBUG, ACTIDOTE_DEMO)
SECRET_KEY = env.text("ACTIDOTE_SECRET_KEY") or env.stored_secret(DATA_DIR)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.words("ACTIDOTE_ALLOWED_HOSTS")]
if ACTIDOTE_URL:
    ALLOWED_HOSTS.append(urlsplit(ACTIDOTE_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [ACTIDOTE_URL]

INSTALLED_APPS = [
    "dashboard.outcomes",
    "dashboard.reminders",
    "dashboard",
    "analytics.workbench",
    "analytics",
    "ingestion.loans",
    "ingestion.watch",
    "ingestion",
    "accounts",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "rest_framework",
    "drf_spectacular",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "dashboard.phone.compression.CompressPages",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "dashboard.middleware.protective_headers",
    "ingestion.api.middleware.unknown_routes",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "accounts.middleware.SignedInMiddleware",
    "dashboard.phone.owners.note_signing_out",
    "dashboard.reminders.browsers.end_at_sign_out",
    "dashboard.versions.RefuseNewerResults",
]
ROOT_URLCONF = "actidote.urls"
WSGI_APPLICATION = "actidote.wsgi.application"
AUTH_USER_MODEL = "accounts.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
LANGUAGE_CODE = "en-gb"

FORM_RENDERER = "dashboard.forms.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [PACKAGE_DIR / "templates", PACKAGE_DIR.parent / "templates"],  # In a wheel, and in a checkout.
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

if ACTIDOTE_PRODUCTION:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    STATIC_URL = f"/static/{production.static_version(PACKAGE_DIR.parent / 'dashboard' / 'static')}/"
    WHITENOISE_IMMUTABLE_FILE_TEST = "."

_DATABASE_URL = env.address("DATABASE_URL", ("postgres", "postgresql", "sqlite"), "postgres://USER:PASSWORD@HOST/NAME")
DATABASES: dict[str, Any] = {
    "default": dj_database_url.parse(_DATABASE_URL or "sqlite://", conn_max_age=600, conn_health_checks=True)
}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    if not _DATABASE_URL:
        DATABASES["default"]["NAME"] = str(DATA_DIR / "actidote.sqlite3")
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)

# Limits on sign-in attempts are counted here, so that they hold across processes and need no Redis.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "actidote_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
STORAGES: dict[str, Any] = {
    "default": {"BACKEND": "ingestion.files.DurableStorage", "OPTIONS": {"location": DATA_DIR / "files"}},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if ACTIDOTE_DEMO:
    STORAGES["default"]["BACKEND"] = "actidote.demo.storage.DemoStorage"
if env.text("ACTIDOTE_S3_BUCKET"):
    if not find_spec("storages"):
        raise ImproperlyConfigured("S3 needs django-storages. Install it with `pip install '.[production]'`.")
    if not env.text("ACTIDOTE_SECRET_KEY"):  # Each machine would make its own, and refuse the others' models.
        raise ImproperlyConfigured(f"With S3, set ACTIDOTE_SECRET_KEY. {production.MAKE_A_SECRET}")
    STORAGES["default"] = {
        "BACKEND": "ingestion.bucket.BucketStorage",
        "OPTIONS": {
            "bucket_name": env.text("ACTIDOTE_S3_BUCKET"),
            "endpoint_url": env.address("ACTIDOTE_S3_ENDPOINT", ("https", "http"), "https://s3.example.org") or None,
            "region_name": env.text("ACTIDOTE_S3_REGION") or None,
            "max_memory_size": 16 << 20,  # A larger file is fetched to disk.
        },
    }
FILE_UPLOAD_PERMISSIONS = 0o600

REDIS_URL = env.address("REDIS_URL", ("redis", "rediss", "redis+socket"), "redis://HOST:6379/0")
CELERY_DB_REUSE_MAX = 10_000  # Or Celery would connect to the database anew for each job.
ACTIDOTE_DISPATCH = "actidote.celery.send" if REDIS_URL else "actidote.threads.wake"
ACTIDOTE_JOBS = {  # Each module has `run(claim)` and `give_up(target, reason)`.
    "read": "ingestion.read_job",
    "match": "ingestion.loans.match_job",
    "analyse": "analytics.updating.stale_days_job",
    "recompute": "analytics.updating.everybody_job",
    "train": "analytics.workbench.train_job",
    "weekly-mail": "dashboard.clinic.weekly_mail",
}
ACTIDOTE_SWEEP_STEPS = [  # Functions that the sweep calls, and may not import. Each must be quick.
    "ingestion.loans.returns.forget_old",
    "analytics.workbench.previews.forget_old",
    "dashboard.clinic.weekly_mail.queue_weekly_mail",
    "dashboard.clinic.entries.renew_list_entries",
    "ingestion.uploads.clear_left_copies",
    "dashboard.reminders.sending.send_reminders",
]

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["accounts.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["accounts.authentication.Reads"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "ingestion.api.policies.AlwaysJson",
    "DEFAULT_THROTTLE_CLASSES": ["ingestion.api.policies.RequestRate"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "ingestion.api.conventions.answer_error",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "ActiDote API",
    "DESCRIPTION": "Upload raw sensor sessions and read the estimates. Times are UTC; units are SI, kcal and bpm.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"discreet": {"class": "actidote.logs.DiscreetFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "discreet"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "gunicorn.error": {"handlers": ["console"], "propagate": False},
        "waitress.queue": {"level": "ERROR"},
    },
}
