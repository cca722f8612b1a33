"""The one path from what a user asks to its rows. The commands and the library both take it.

    request_of(patterns, settings)  ->  open_source(paths)  ->  source.search(request)  ->  Answer

`assays` goes on from the same request and source to the tables of variants, pcr and assay.
"""
