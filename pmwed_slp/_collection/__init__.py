"""An index as the package itself uses it: built, loaded, searched, extracted and checked."""
