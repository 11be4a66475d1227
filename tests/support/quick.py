"""What `scripts/test --quick` runs: every layer, with no browser and no other process."""

import subprocess

QUICK_TESTS = [
    f"tests/{name}"
    for name in """
        solver/test_worked_examples.py solver/test_modelling.py solver/test_bad_documents.py
        openpsa/test_files.py worksheets/test_kinds.py worksheets/test_storing.py
        formatting lists language diagrams/test_drawing.py
        registry/test_classes.py registry/test_audit.py registry/test_jobs.py
        registry/test_shared_items.py registry/test_stored_names.py
        api/test_hazards.py api/test_access.py compatibility/test_api_contract.py
        live/test_impairments.py live/test_proof_tests.py integration/test_work_orders.py
        reviews/test_approval.py actions decisions/test_methods.py explore/test_what_if.py
        editor/test_calls.py web/test_demo.py web/test_templates.py scale/test_query_counts.py
        system/test_manual.py
    """.split()  # noqa: SIM905  # a line for each would triple the list
]


def quick_selection():
    """With the test files that are new or changed since the last commit."""
    changed = []
    for listing in (
        ["diff", "--name-only", "--diff-filter=d", "HEAD"],
        ["ls-files", "-o", "--exclude-standard"],
    ):
        command = ["git", *listing, "--", "tests/**/test_*.py"]
        changed += subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    return list(dict.fromkeys([*changed, *QUICK_TESTS]))
