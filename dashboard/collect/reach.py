"""The address that a phone should send to, and whether it can."""

from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

import ifaddr
from django.conf import settings
from django.http import HttpRequest


@dataclass(frozen=True)
class Reach:
    address: str
    this_computer_only: bool
    encrypted: bool


def reach(request: HttpRequest) -> Reach:
    address = settings.ACTIDOTE_URL or f"{request.scheme}://{request.get_host()}"
    parts = urlsplit(address)
    local = _is_loopback(parts.hostname or "")
    if local and settings.ACTIDOTE_LISTEN_HOST in ("0.0.0.0", "::") and (host := _home_address()):
        address, local = f"{parts.scheme}://{host}{f':{parts.port}' if parts.port else ''}", False
    return Reach(address, local, parts.scheme == "https")


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def _home_address() -> str | None:
    """This computer's address on its network. Home routers hand out 192.168; containers and VPNs often others."""
    found = [ip_address(ip.ip) for adapter in ifaddr.get_adapters() for ip in adapter.ips if isinstance(ip.ip, str)]
    usable = [str(ip) for ip in found if not (ip.is_loopback or ip.is_link_local)]
    return min(usable, key=lambda ip: (not ip.startswith("192.168."), ip.startswith("172.")), default=None)
