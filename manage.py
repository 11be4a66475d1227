#!/usr/bin/env python
"""The register's commands. `manage.py help` lists them."""

from bowtie.commands import main

if __name__ == "__main__":
    main()
