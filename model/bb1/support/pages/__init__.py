"""What all of bb1's HTML pages share: the style in page.css, and the macros in page_parts.j2."""

import jinja2


def page_environment(package: str, folder: str) -> jinja2.Environment:
    """For the templates in a package's folder. Every value is escaped, so that a user's text stays text."""
    loaders = [jinja2.PackageLoader(package, folder), jinja2.PackageLoader("bb1.support", "pages")]
    pages = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    pages.filters["grouped"] = "{:,.0f}".format
    return pages
