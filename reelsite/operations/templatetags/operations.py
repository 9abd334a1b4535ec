from django import template

from reelsite.operations.alerts import alerts_for

register = template.Library()
register.simple_tag(alerts_for)
