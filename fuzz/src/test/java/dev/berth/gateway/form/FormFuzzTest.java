package dev.berth.gateway.form;

import dev.berth.fuzz.FuzzTarget;
import dev.berth.fuzz.Requests;
import java.io.IOException;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The input is a browser's form. Its policy is plain JSON, and is taken to be signed. */
class FormFuzzTest extends FuzzTarget {
  @Override
  protected List<byte[]> seeds() {
    String form =
        """
        --cut
        Content-Disposition: form-data; name="key"

        up/${filename}
        --cut
        Content-Disposition: form-data; name=policy

        {"expiration": "2031-01-01T00:00:00Z", "conditions": [{"bucket": "b"},
          ["starts-with", "$key", "up/"], ["eq", "$content-type", ""],
          ["content-length-range", 1, 100]]}
        --cut
        Content-Disposition: form-data; name="file"; filename="C:\\a.txt"

        data
        --cut--
        """;
    return List.of(bytes(form.replace("\n", "\r\n")));
  }

  @Override
  protected void parse(byte[] input) throws IOException {
    Form form =
        Form.read(Requests.parse("/b\ncontent-type:multipart/form-data; boundary=cut", input));
    Map<String, String> fields = new HashMap<>(form.fields());
    fields.computeIfPresent(
        "policy", (name, json) -> Base64.getEncoder().encodeToString(bytes(json)));
    FormPolicy.enforce(new Form(fields, form.file()), "b", Requests.NOW).readAllBytes();
  }

  /** A file that is cut off fails as any body does. */
  @Override
  protected boolean isRefusal(Exception failure) {
    return super.isRefusal(failure) || failure instanceof IOException;
  }
}
