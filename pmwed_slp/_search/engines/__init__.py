"""The engines: from a query to the places where hits may lie."""
