"""The ways into an account: single sign-on, second factors and reset links."""
