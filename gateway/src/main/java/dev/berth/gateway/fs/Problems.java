package dev.berth.gateway.fs;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.berth.BerthException;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import io.undertow.util.StatusCodes;
import java.util.Map;

/** Errors as RFC 9457 problems, and the one table from the file system's errors to HTTP's. */
final class Problems {
  private static final String SIGNATURE = "AWS4-HMAC-SHA256";

  private Problems() {}

  static Reply reply(Request request, BerthException error) {
    request.trace().failed(error.errno().name());
    int status = statusOf(error);
    ObjectNode problem =
        Json.object()
            .put("title", StatusCodes.getReason(status))
            .put("status", status)
            .put("errno", error.errno().name())
            .put("detail", error.getMessage())
            .put("instance", request.rawPath())
            .put("requestId", request.id());
    if (error instanceof Incomplete incomplete) {
      problem.set("omitted", incomplete.listed());
    }
    Reply reply =
        Reply.status(status)
            .headers(error instanceof Refusal refusal ? refusal.headers() : Map.of())
            .body("application/problem+json", problem + "\n");
    return status == StatusCodes.UNAUTHORIZED
        ? reply.header("WWW-Authenticate", challenge(request))
        : reply;
  }

  /** Offered Basic, a browser asks its user for the secret, which a signing client never sends. */
  private static String challenge(Request request) {
    boolean signed =
        request.header("authorization").orElse("").startsWith(SIGNATURE)
            || request.rawQuery().contains("X-Amz-Signature=");
    return signed ? SIGNATURE : "Basic realm=\"Berth\", charset=\"UTF-8\"";
  }

  private static int statusOf(BerthException error) {
    if (error instanceof Refusal refusal) {
      // The gateway itself denies access only to a caller that it cannot identify.
      return switch (refusal.errno()) {
        case EACCES -> StatusCodes.UNAUTHORIZED;
        case EFBIG, E2BIG -> StatusCodes.REQUEST_ENTITY_TOO_LARGE;
        default -> refusal.code().status();
      };
    }
    return switch (error.errno()) {
      case EINVAL, ENAMETOOLONG -> StatusCodes.BAD_REQUEST;
      case EPERM, EACCES, EROFS -> StatusCodes.FORBIDDEN;
      case ENOENT, ESTALE, ENODATA -> StatusCodes.NOT_FOUND;
      case EEXIST, ENOTDIR, EISDIR, ENOTEMPTY, ELOOP, EXDEV -> StatusCodes.CONFLICT;
      case ECANCELED -> StatusCodes.PRECONDITION_FAILED;
      case EFBIG, E2BIG -> StatusCodes.REQUEST_ENTITY_TOO_LARGE;
      case EIO, EBADF, EBADMSG -> StatusCodes.INTERNAL_SERVER_ERROR;
      case ENOTSUP -> StatusCodes.NOT_IMPLEMENTED;
      case EBUSY -> StatusCodes.SERVICE_UNAVAILABLE;
      case ENOSPC, EDQUOT, ENOLCK -> StatusCodes.INSUFFICIENT_STORAGE;
    };
  }
}
