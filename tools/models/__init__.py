"""The shipped models, one a module. ``tools/build_model.py`` writes what each module's ``build()`` returns."""
