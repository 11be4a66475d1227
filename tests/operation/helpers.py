import json
from contextlib import contextmanager

from prometheus_client.parser import text_string_to_metric_families

from registry.services.monitoring.workers import HeartbeatThread, get_worker_status
from tests.support.processes import wait_for

TOKEN = "a-token-for-the-metrics"


def samples(text):
    """Each value by its metric's name and its label values, in the order of the labels' names."""
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


def log_lines(output, **wanted):
    lines = [json.loads(line) for line in output.split("\n")[:-1] if line.startswith("{")]
    return [line for line in lines if wanted.items() <= line.items()]


@contextmanager
def beating(queues=None):
    before = len(get_worker_status().alive)
    heartbeat = HeartbeatThread(queues)
    heartbeat.ready()
    heartbeat.start()
    try:
        wait_for(lambda: len(get_worker_status().alive) > before, "a heartbeat", pause=0.01)
        yield heartbeat
    finally:
        heartbeat.stop()
        wait_for(
            lambda: len(get_worker_status().alive) <= before, "the heartbeat to end", pause=0.01
        )
