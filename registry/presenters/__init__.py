"""What the pages and the API both show, built from the services."""
