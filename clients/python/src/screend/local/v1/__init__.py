"""The generated messages and stubs, which may change in any release."""
