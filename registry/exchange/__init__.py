"""Files of other tools, in and out. Nothing here touches the database."""
