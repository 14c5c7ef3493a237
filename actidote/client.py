"""A client for the session API that resumes after a lost connection. It needs only Python: copy it into your app."""

import json
import time
from collections.abc import Mapping, Sequence
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen


class Refused(Exception):
    """The server will never take this request. The message names the cause and the cure."""


class Client:
    def __init__(self, address: str, token: str, patience_s: float = 3600) -> None:
        """Each request is repeated for up to `patience_s`; then `ConnectionError` is raised."""
        self._api = f"{address.rstrip('/')}/api/v1/"
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._patience_s = patience_s

    def send(self, session_id: str, chunks: Sequence[Mapping[str, Sequence[Any]]]) -> Any:
        """Sends the chunks that the server lacks, and finishes the session. After a crash, call it again."""
        arrived = set(self.call("POST", "sessions/", {"id": session_id})["chunks"])
        session = f"sessions/{quote(session_id)}/"
        for number, chunk in enumerate(chunks):
            if number not in arrived:
                self.call("PUT", f"{session}chunks/{number}/", chunk)
        return self.call("POST", f"{session}finish/", {"chunks": len(chunks)})

    def call(self, method: str, route: str, body: Any = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        give_up_at, wait_s = time.monotonic() + self._patience_s, 0.25
        while True:
            try:
                with urlopen(Request(self._api + route, data, self._headers, method=method), timeout=30) as response:
                    return json.load(response)
            except HTTPError as error:
                if error.code < 500 and error.code not in (408, 429):
                    raise Refused(f"{error.code}: {error.read().decode(errors='replace')}") from None
                problem: Exception = error
            except (OSError, HTTPException) as error:
                problem = error
            if time.monotonic() + wait_s > give_up_at:
                raise ConnectionError(f"{self._api} did not take the request: {problem}")
            time.sleep(wait_s)
            wait_s = min(2 * wait_s, 15)
