"""From users' files to letters, patterns and grammars. The top level tells formats apart."""
