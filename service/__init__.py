"""The validation service: orders, the TraCIM routes, the web pages, and a client.

Its interfaces are HTTP and the commands `order`, `serve` and `submit`, so nothing is exported.
"""
