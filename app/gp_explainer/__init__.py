"""GP Explainer's labs, and the builder of its site.

The public interface is the `gp-explainer` command and the site that it writes. The modules in
this package are internal.
"""
