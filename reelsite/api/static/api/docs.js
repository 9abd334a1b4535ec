const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  defaultModelsExpandDepth: -1,
  syntaxHighlight: false,
  // By default the schema's address is sent to a public validator.
  validatorUrl: null,
});

// Swagger UI gives its body editor no name for screen readers.
new MutationObserver(() => {
  for (const editor of reference.querySelectorAll("textarea:not([aria-label])")) {
    editor.setAttribute("aria-label", "Request body");
  }
}).observe(reference, { childList: true, subtree: true });
