"""The methods behind decisions, as plain functions. Nothing here touches the database."""
