"""Talks to the editor as its page does."""

from apps.analysis.editing.keys import to_json
from apps.analysis.worksheet.loading import parse_toml


class Page:
    def __init__(self, client, url):
        self.client, self.url = client, url
        self.state = client.get(url).context["state"]

    def ask(self, action, **details):
        return self.client.post(self.url, self.state | details | {"action": action}, content_type="application/json")

    def rename(self, place, name):
        self.state |= self.ask("rename", place=place, name=name).json()
        self.state["places"] = {old: self.state["renames"].get(now, now) for old, now in self.state["places"].items()}

    def define(self, toml):
        self.state["keys"] |= to_json(parse_toml(toml))

    def save(self, **details):
        response = self.ask("save", **details)
        if digest := response.json().get("digest"):
            response = self.ask("save", **details, confirmed=digest)
        assert response.status_code == 200, response.json()
        return response.json()["next"]
