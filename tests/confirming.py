"""Posting a form as someone does who agrees to whatever they are asked."""

from tests.factories import confirm


def asks(page):
    return any(template.name == "courses/confirm.html" for template in page.templates)


def post_confirmed(client, url, data=None):
    """Posts the form, confirms if the answer is a page that asks first, and follows the redirects."""
    page = client.post(url, data or {}, follow=True)
    return confirm(client, page) if asks(page) else page
