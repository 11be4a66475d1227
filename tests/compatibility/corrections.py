"""Where a release's schema misdescribed what that release really did.

Each line is a difference that `contract.breaks` finds, under the reason why no working client can
notice it. A change in behaviour never belongs here.
"""

CORRECTIONS = {
    "0.1.0": {
        "It sent an empty text for a user with no address.": ["User.email: has another format"],
        "It took and sent letters beyond ASCII.": [
            "MappingProfilePull.changed_field: has another pattern"
        ],
    },
}
