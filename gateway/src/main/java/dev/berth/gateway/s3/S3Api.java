package dev.berth.gateway.s3;

import dev.berth.BerthException;
import dev.berth.client.Credentials;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.api.Views;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Buckets;
import java.time.Clock;
import java.util.List;
import java.util.Map;

/** S3 on one volume: finds a request's bucket, key and operation. */
public final class S3Api implements Api {
  /** What the requests of one server share. */
  record Shared(Authenticator authenticator, KeyRing keys, Clock clock) {}

  private final List<String> domains;
  private final Shared shared;

  /**
   * Makes the API.
   *
   * @param domains host names, in lower case, whose subdomains are buckets
   */
  public S3Api(Authenticator authenticator, KeyRing keys, List<String> domains, Clock clock) {
    this.domains = List.copyOf(domains);
    this.shared = new Shared(authenticator, keys, clock);
  }

  /** Tells whether the host name is a bucket's, so that the whole path is a key. */
  public boolean isVirtualHosted(Request request) {
    return Address.bucketInHost(request, domains).isPresent();
  }

  @Override
  public Map<String, String> commonHeaders(Request request, Views views) {
    return new Buckets(views.of(Credentials.ROOT), shared.clock())
        .find(Address.of(request, domains).bucket())
        .map(bucket -> Cors.headers(bucket, request))
        .orElse(Map.of());
  }

  /** The URL of a preflight may be signed, but for the request that is to follow. */
  @Override
  public Caller authenticate(Request request) {
    return isPreflight(request)
        ? Caller.ANONYMOUS
        : shared.authenticator().bySignature(request, Address.bucketInHost(request, domains));
  }

  @Override
  public Reply handle(Call call) {
    Request request = call.request().withAmzParametersAsHeaders();
    Address address = Address.of(request, domains);
    S3Call s3 = S3Call.of(new Call(request, call.caller(), call.views()), address, shared);
    return isPreflight(request)
        ? Cors.preflight(s3)
        : Routes.select(request, address.level()).run(s3);
  }

  @Override
  public Reply failure(Request request, BerthException error) {
    ErrorCode code = S3Errors.codeOf(error);
    request.trace().failed(code.s3Name());
    return Xml.error()
        .add("Code", code.s3Name())
        .add("Message", Xml.legible(error.getMessage()))
        .add("Resource", request.rawPath())
        .add("RequestId", request.id())
        .reply(code.status())
        .headers(error instanceof Refusal refusal ? refusal.headers() : Map.of());
  }

  private static boolean isPreflight(Request request) {
    return request.method().equals("OPTIONS");
  }
}
