"""One module an element. Internal: nothing here is public API."""
