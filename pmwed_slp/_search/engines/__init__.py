"""The engines scan, seeds and pillar: from a query to the places where hits may lie."""
