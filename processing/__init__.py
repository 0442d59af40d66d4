"""The Processing provider. Its algorithms convert layers to arrays and back, and hold no formula."""
