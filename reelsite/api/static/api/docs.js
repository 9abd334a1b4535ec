const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  defaultModelsExpandDepth: -1,
  // By default the schema's address is sent to a public validator.
  validatorUrl: null,
});
