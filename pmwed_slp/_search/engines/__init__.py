"""The engines scan, seeds, pillar and sweep: from a query to the places where hits may lie."""
