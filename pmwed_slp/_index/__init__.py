"""The public library. It only translates calls into requests, and answers into objects."""
