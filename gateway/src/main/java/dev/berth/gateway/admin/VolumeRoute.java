package dev.berth.gateway.admin;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.util.List;
import java.util.function.Function;

/** One operation, who may ask for it, and all that it understands of a request. */
public final class VolumeRoute {
  private final List<String> words;
  private final boolean needsRootKey;
  private final Function<VolumeCall, Reply> operation;

  /** Takes a method, a path and the names of parameters, separated by spaces. */
  private VolumeRoute(String line, boolean needsRootKey, Function<VolumeCall, Reply> operation) {
    this.words = List.of(line.split(" ", -1));
    this.needsRootKey = needsRootKey;
    this.operation = operation;
  }

  static VolumeRoute forAnyKey(String line, Function<VolumeCall, Reply> operation) {
    return new VolumeRoute(line, false, operation);
  }

  static VolumeRoute forRootKey(String line, Function<VolumeCall, Reply> operation) {
    return new VolumeRoute(line, true, operation);
  }

  public String method() {
    return words.get(0);
  }

  public String path() {
    return words.get(1);
  }

  public List<String> parameters() {
    return words.subList(2, words.size());
  }

  public boolean needsRootKey() {
    return needsRootKey;
  }

  Reply run(VolumeCall call) {
    if (needsRootKey && !call.user().isRoot()) {
      throw new BerthException(Errno.EPERM, "only the root key may " + this);
    }
    Request request = call.call().request();
    for (String name : request.query().all().keySet()) {
      if (!parameters().contains(name) && !name.startsWith("X-Amz-")) {
        throw ErrorCode.INVALID_ARGUMENT.because(this + " takes no parameter '" + name + "'.");
      }
    }
    if (request.hasBody() || request.headers().keySet().stream().anyMatch(Request::isCondition)) {
      throw ErrorCode.INVALID_REQUEST.because(this + " takes no body and no conditions.");
    }
    return operation.apply(call);
  }

  @Override
  public String toString() {
    return method() + " " + path();
  }
}
