"""One module a method. Internal: nothing here is public API."""
