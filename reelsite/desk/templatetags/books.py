"""What other pages show of the ERP's books."""

from typing import Any

from django import template

from solver.models import Difference
from solver.services.books.unposted import last_exports

register = template.Library()


@register.simple_tag
def erp_status() -> dict[str, Any]:
    exports = last_exports()
    return {"exports": exports, "differences": Difference.objects.count() if exports else 0}
