FROM caddy:2 AS proxy
RUN adduser -D -u 10001 actidote && chown -R actidote /data /config
COPY deploy/Caddyfile /etc/caddy/Caddyfile
USER actidote

FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/actidote
RUN /opt/actidote/bin/pip install --no-cache-dir --constraint constraints.txt '.[production,xgboost]'

FROM python:3.11-slim AS actidote
RUN useradd --uid 10001 --create-home actidote && install -d -o actidote -m 700 /data
COPY --from=build /opt/actidote /opt/actidote
ENV PATH=/opt/actidote/bin:$PATH
ENV PYTHONUNBUFFERED=1
ENV OMP_NUM_THREADS=1
ENV ORT_DISABLE_TELEMETRY=1
ENV DJANGO_SETTINGS_MODULE=actidote.settings
ENV ACTIDOTE_DATA_DIR=/data
ENV ACTIDOTE_ALIVE_FILE=/tmp/alive
ENV GUNICORN_CMD_ARGS=--bind=0.0.0.0:8000
USER actidote
WORKDIR /home/actidote
VOLUME /data
EXPOSE 8000
CMD ["gunicorn", "--config", "python:actidote.gunicorn_config"]
