"""Eight faults under live load, each compared with an undisturbed run; then a backup under load, and its restore."""

import argparse
import signal
import sys
import time

import numpy as np

from benchmarks.faults.injection import FAULTS, Failed, expect, installation_of, small_disk
from benchmarks.faults.load import PATIENCE_S, Form, Installation, Load, as_table
from benchmarks.stack import Stack
from tests.running.processes import eventually, free_port

FULL = Form(phones=10, message_s=1, sending_s=45, outage_s=30, env={"ACTIDOTE_LIVE_DELAY_S": "30"})
SHORT = Form(2, message_s=10, sending_s=2.4, outage_s=2, env={"ACTIDOTE_LEASE_S": "4", "ACTIDOTE_LIVE_DELAY_S": "0.5"})
_SERVICES = ("web", "live", "uploads", "worker", "reader", "beat")


def _compare(site: Installation, load: Load, undisturbed: list[object]) -> None:
    for device, days in zip(load.devices, undisturbed, strict=True):
        same = np.array_equal(site.stored(device), as_table(device.samples))
        expect(same, f"the samples stored of a device that sends {device.way} are not those that it sent")
        expect(site.days(device) == days, f"the days of a device that sends {device.way} differ")


def _undisturbed(stack: Stack, form: Form) -> list[object]:
    site = installation_of(stack)
    with Load(stack, form, "calm") as load:
        pass
    eventually(site.owes_nothing, PATIENCE_S)
    days = [site.days(device) for device in load.devices]
    expect(all(own and own[0][0]["pushes"] for own in days), "the undisturbed days have no pushes to compare")
    _compare(site, load, days)
    return days


def _restore(stack: Stack, form: Form, earlier: list[Load], undisturbed: list[object]) -> None:
    archive = str(stack.folder / "backup.tar")
    with Load(stack, form, "backup") as load:
        load.carry_on()
        stack.run("actidote", "backup", archive)
    site = Installation(stack.create_database("restored"), stack.folder / "restored")
    env = {"DATABASE_URL": site.database_url, "ACTIDOTE_DATA_DIR": str(site.data_dir), "REDIS_URL": ""}
    stack.run("actidote", "restore", archive, **env)
    stack.own_env["restored"] = env
    stack.spawn("restored", ["actidote", "serve", "--port", str(free_port())])
    eventually(site.owes_nothing, PATIENCE_S)
    for each in earlier:
        _compare(site, each, undisturbed)
    for device in load.devices:
        stored, sent = site.stored(device), as_table(device.samples)
        whole = len(stored) >= len(sent) // 3 and np.array_equal(stored, sent[: len(stored)])
        expect(whole, f"the backup lacks {device.way} samples that were acknowledged before it")


def _run(stack: Stack, form: Form, numbers: list[int]) -> None:
    site, undisturbed, loads = installation_of(stack), _undisturbed(stack, form), []
    for number in numbers:
        fault = FAULTS[number - 1]
        print(f"{number}. {fault.__name__.replace('_', ' ')}: ", end="", flush=True)
        with Load(stack, form, f"fault{number}") as load:
            how = fault(stack, load)
        sent_at = time.monotonic()
        eventually(site.owes_nothing, PATIENCE_S)
        settled_s = time.monotonic() - sent_at
        _compare(site, load, undisturbed)
        print(f"passed; {how}. {load.acknowledged} uploads, {load.repeated} repeats, settled in {settled_s:.0f} s.")
        loads.append(load)
    print("A backup under load, restored into an empty installation: ", end="", flush=True)
    _restore(stack, form, loads, undisturbed)
    print("passed; the same samples and days.")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.faults", description=__doc__)
    parser.add_argument("--short", action="store_true", help="four devices, and short leases and outages")
    parser.add_argument("--only", type=int, nargs="+", choices=range(1, len(FAULTS) + 1), metavar="FAULT")
    args = parser.parse_args()
    form = SHORT if args.short else FULL
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    stack = Stack(_SERVICES, production=True, DJANGO_SETTINGS_MODULE="benchmarks.faults.settings", **form.env)
    with stack, small_disk(stack.folder / "data/files"):
        stack.set_up_django()
        try:
            _run(stack, form, sorted(set(args.only or range(1, len(FAULTS) + 1))))
        except Exception as error:
            print(f"FAILED: {error}", *(f"--- {name}\n{stack.log(name)[-2000:]}" for name in _SERVICES), sep="\n")
            if not isinstance(error, Failed):
                raise
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
