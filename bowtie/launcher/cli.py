"""The launcher's command line, and the order in which things start."""

import argparse
import os
import signal
import sys
from types import FrameType

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError
from django.utils.translation import gettext as _

from bowtie.commands import start_command
from bowtie.data_folder import IS_CHECKOUT, data_folder
from bowtie.launcher.prepare import describe_storage, prepare_register
from bowtie.launcher.server import reserve_port, serve
from bowtie.launcher.supervisor import supervising, worker_commands

DESCRIPTION = "Start the register on this machine, with its background worker."
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def port_number(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def make_parser() -> argparse.ArgumentParser:
    within = "the checkout" if IS_CHECKOUT else "~/.local/share/bowtie-register"
    parser = argparse.ArgumentParser(
        prog=start_command(),
        description=DESCRIPTION,
        epilog=f"Data is kept in BOWTIE_DATA_DIR: by default data, or data-demo, in {within}.",
    )
    parser.add_argument("--demo", action="store_true", help="load a demo plant")
    parser.add_argument(
        "--port", type=port_number, default=8000, metavar="N", help="default 8000; 0 picks one"
    )
    return parser


def stop(signal_number: int, frame: FrameType | None) -> None:
    for number in STOP_SIGNALS:  # a second signal ends us at once; the workers follow
        signal.signal(number, signal.SIG_DFL)
    raise SystemExit(0)


def stop_on_signals() -> None:
    for number in STOP_SIGNALS:
        under_nohup = number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN
        if not under_nohup:
            signal.signal(number, stop)


def launch(port: int, *, demo: bool) -> None:
    os.environ["BOWTIE_DATA_DIR"] = str(data_folder(demo=demo))
    django.setup()
    from registry.services.monitoring.workers import expect_workers

    def announce(address: str) -> None:
        print(describe_storage())
        print(_("Ready at {address} (Ctrl-C stops it)").format(address=address))

    with reserve_port(port) as listener:
        prepare_register(demo=demo)
        expect_workers()
        with supervising(worker_commands()) as stop_workers:
            serve(listener, on_ready=announce, on_stop=stop_workers)
    print(_("Stopped."))


def main(arguments: list[str]) -> int:
    options = make_parser().parse_args(arguments)
    # The password and the address must show at once in a pipe or a log file too.
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    stop_on_signals()
    try:
        launch(options.port, demo=options.demo)
    except (CommandError, ImproperlyConfigured) as error:
        print(error, file=sys.stderr)
        return 1
    return 0
