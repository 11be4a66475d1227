"""Importing this registers the topic's job kinds and periodic tasks."""
