package dev.berth.gateway.fs;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * One operation, and all that it understands of a request. A request with anything more is refused.
 *
 * @param op empty for the operations on a file as a whole
 * @param understood its parameters and, starting with a capital, its headers
 */
record FileRoute(
    String method,
    String op,
    List<String> understood,
    boolean takesBody,
    Function<FileCall, Reply> operation) {

  private static final Pattern OF_ANY_REQUEST =
      Pattern.compile(
          "op|X-Amz-(Algorithm|Content-Sha256|Credential|Date|Expires|Signature|SignedHeaders)");
  private static final Pattern ABOUT_TRANSPORT =
      Pattern.compile(
          "x-amz-(date|content-sha256|decoded-content-length|trailer|user-agent|(sdk-)?checksum-.*)");

  /** Takes a method, and after a space perhaps an op. */
  static FileRoute of(String request, Function<FileCall, Reply> operation) {
    String[] words = (request + " ").split(" ", -1);
    return new FileRoute(words[0], words[1], List.of(), false, operation);
  }

  /** Says what is understood. Each argument holds names separated by spaces. */
  FileRoute with(String... names) {
    List<String> all = List.of(String.join(" ", names).split(" ", -1));
    return new FileRoute(method, op, all, takesBody, operation);
  }

  FileRoute withBody() {
    return new FileRoute(method, op, understood, true, operation);
  }

  Reply run(FileCall call) {
    Request request = call.request();
    request.trace().routed(op.isEmpty() ? method : method + " " + op);
    request.query().all().keySet().forEach(this::checkParameter);
    request.headers().forEach(this::checkHeader);
    if (!takesBody && request.hasBody()) {
      throw ErrorCode.INVALID_REQUEST.because(this + " takes no body. Parameters go in the URL.");
    }
    return operation.apply(call);
  }

  private void checkParameter(String name) {
    boolean own = understood.contains(name) && Character.isLowerCase(name.charAt(0));
    if (!own && !OF_ANY_REQUEST.matcher(name).matches()) {
      throw ErrorCode.INVALID_ARGUMENT.because(this + " takes no parameter '" + name + "'.");
    }
  }

  private void checkHeader(String name, String value) {
    boolean changesMeaning =
        Request.isCondition(name)
            || (name.startsWith("x-amz-") && !ABOUT_TRANSPORT.matcher(name).matches())
            || (name.equals("content-encoding") && !value.matches("identity|aws-chunked"));
    if (changesMeaning && understood.stream().noneMatch(name::equalsIgnoreCase)) {
      throw ErrorCode.NOT_IMPLEMENTED.because(this + " takes no header " + name + ".");
    }
  }

  @Override
  public String toString() {
    return op.isEmpty() ? method : method + " ?op=" + op;
  }
}
