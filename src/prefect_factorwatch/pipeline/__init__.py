"""The steps from a source to alerts. They join the library to the store, and know no Prefect."""
