"""A form as a browser would send it back."""

from html.parser import HTMLParser


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms, self.select, self.area = [], None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self.forms.append((attrs.get("action"), {}))
        elif tag == "input" and "name" in attrs:
            if attrs.get("type") not in ("radio", "checkbox"):
                self.forms[-1][1][attrs["name"]] = attrs.get("value", "")
            elif "checked" in attrs:
                self.forms[-1][1][attrs["name"]] = attrs.get("value", "on")
        elif tag == "select":
            self.select = attrs["name"]
        elif tag == "option" and ("selected" in attrs or self.select not in self.forms[-1][1]):
            self.forms[-1][1][self.select] = attrs["value"]
        elif tag == "textarea":
            self.area = attrs["name"]

    def handle_data(self, data):
        if self.area:
            self.forms[-1][1][self.area], self.area = data.removeprefix("\n"), None


def opened(response, field, action=None):
    """The values of the page's first form that has this field."""
    parser = _Forms()
    parser.feed(response.text)
    values = next(values for to, values in parser.forms if field in values and action in (None, to))
    return {name: value.replace("\r\n", "\n").replace("\n", "\r\n") for name, value in values.items()}
