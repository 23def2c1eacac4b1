"""The version, which is also the command's, in cmd/permopt/version.go. A test holds them equal."""

__version__ = "0.2.0"
