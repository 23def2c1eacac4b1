"""The messages of the API, generated from api/permopt/v1."""
