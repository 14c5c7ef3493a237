"""With no environment: SQLite, local files and jobs on threads. docs/administration.md lists the variables."""

from pathlib import Path
from typing import Any

import dj_database_url

from accounts.signin_settings import *  # noqa: F403
from actidote import environment as env

PACKAGE_DIR = Path(__file__).resolve().parent
DATA_DIR = env.data_dir()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

ACTIDOTE_PRODUCTION = env.flag("ACTIDOTE_PRODUCTION")
ACTIDOTE_DEMO = (DATA_DIR / "demo").exists()
ACTIDOTE_URL = env.text("ACTIDOTE_URL").rstrip("/")
ACTIDOTE_LISTEN_HOST = env.text("ACTIDOTE_LISTEN_HOST")  # Set by `actidote serve`.
ACTIDOTE_VALID_DAY_HOURS = float(env.text("ACTIDOTE_VALID_DAY_HOURS", "10"))
ACTIDOTE_LIVE_DELAY_S = float(env.text("ACTIDOTE_LIVE_DELAY_S", "20"))
ACTIDOTE_REQUEST_BURST = int(env.text("ACTIDOTE_REQUEST_BURST", "100000"))
ACTIDOTE_REQUESTS_PER_S = float(env.text("ACTIDOTE_REQUESTS_PER_S", "20"))
ACTIDOTE_KEEP_SAMPLES_DAYS = int(env.text("ACTIDOTE_KEEP_SAMPLES_DAYS", "0"))  # 0 is for ever.

DEBUG = env.flag("ACTIDOTE_DEBUG")
SECRET_KEY = env.text("ACTIDOTE_SECRET_KEY") or env.stored_secret(DATA_DIR)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.words("ACTIDOTE_ALLOWED_HOSTS")]

INSTALLED_APPS = [
    "dashboard",
    "analytics.workbench",
    "analytics",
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
    "rest_framework",
    "drf_spectacular",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "dashboard.middleware.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "accounts.middleware.SignedInMiddleware",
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

DATABASES: dict[str, Any] = {
    "default": dj_database_url.parse(env.text("DATABASE_URL", "sqlite://"), conn_max_age=600, conn_health_checks=True)
}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    if not env.text("DATABASE_URL"):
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
FILE_UPLOAD_PERMISSIONS = 0o600

REDIS_URL = env.text("REDIS_URL")
ACTIDOTE_DISPATCH = "actidote.celery.send" if REDIS_URL else "actidote.threads.wake"
ACTIDOTE_JOBS = {  # Each module has `run(claim)` and `give_up(target, reason)`.
    "read": "ingestion.read_job",
    "analyse": "analytics.analyse_job",
    "train": "analytics.workbench.train_job",
}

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
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
