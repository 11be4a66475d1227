"""Decision diagrams over a Boolean graph. Nothing here knows what a bow-tie is."""
