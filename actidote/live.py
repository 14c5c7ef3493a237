"""`python -m actidote.live` serves live phones. A message that waits for its commit holds no thread here."""

import argparse

import uvicorn
from a2wsgi import WSGIMiddleware

from actidote import gunicorn_config
from actidote.memory import search_for_cycles_seldom
from actidote.wsgi import application

from ingestion.api.short_way import ShortWay  # isort: skip (it needs Django, which the line above sets up)

_VIEW_THREADS = 8  # For the messages that take the long way. Each has a connection to the database.
_MOST_CONNECTIONS = 2000  # Then it answers 503, so that messages cannot pile up while the database is away.


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m actidote.live", description=__doc__)
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8001, help="default: %(default)s")
    args = parser.parse_args()
    short_way = ShortWay(WSGIMiddleware(application, _VIEW_THREADS))
    search_for_cycles_seldom()
    uvicorn.run(
        short_way,
        host=args.host,
        port=args.port,
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,  # Addresses can hold tokens.
        proxy_headers=False,  # Django reads them.
        server_header=False,
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_keep_alive=gunicorn_config.keepalive,
        timeout_graceful_shutdown=gunicorn_config.graceful_timeout,
    )


if __name__ == "__main__":
    main()
