"""Settings of the REST API."""

from reelsite.settings.environment import whole_number

REELSITE_API_REQUESTS_PER_MINUTE = whole_number("REELSITE_API_REQUESTS_PER_MINUTE", default=600, least=0)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["reelsite.api.access.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["reelsite.api.access.HasRole"],
    "DEFAULT_THROTTLE_CLASSES": ["reelsite.api.access.PerMinute"],
    "DEFAULT_PARSER_CLASSES": ["reelsite.api.bodies.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "reelsite.api.bodies.AlwaysJSON",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "reelsite.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "reelsite.api.errors.handle",
    # An error may quote a key with half a surrogate pair in it, which has no UTF-8.
    "UNICODE_JSON": False,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Reelsite API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Stock and orders in, plans and cuts out. Lengths are whole numbers in the site's unit. "
        "An address takes a row's numeric `id`; a body or a filter takes your own names and numbers."
    ),
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # Each choice stays in place, instead of becoming a component with a made-up name.
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
    "SORT_OPERATIONS": False,
}
