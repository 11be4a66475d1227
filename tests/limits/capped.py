"""Runs a function in a child process that is allowed little memory and processor time."""

import multiprocessing
import resource
import signal

import psutil

MEMORY_BYTES = 400 * 2**20
SECONDS = 10
# By the clock. Compiled code that runs out of memory can block without using the processor.
DEADLINE = 90


def capped(work):
    """What `work` gives. The cap is on the memory that it adds."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def child():
        most = psutil.Process().memory_info().vms + MEMORY_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS + 1))
        try:
            sender.send(work())
        except Exception as error:
            sender.send(f"It crashed with {error!r:.300}")

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(DEADLINE) else "It hangs."
    except EOFError:
        process.join()
        return f"It was stopped by {signal.Signals(-process.exitcode).name}"
    finally:
        process.kill()
        process.join()
