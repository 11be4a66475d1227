"""The pages: thin views and forms over the services."""
