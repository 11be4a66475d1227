"""The bow-tie editor."""
