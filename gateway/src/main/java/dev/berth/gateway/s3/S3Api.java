package dev.berth.gateway.s3;

import dev.berth.BerthException;
import dev.berth.gateway.api.Api;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.Authenticator;
import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import java.time.Clock;
import java.util.List;
import java.util.Map;

/** S3 on one volume: finds a request's bucket, key and operation. */
public final class S3Api implements Api {
  /** What the requests of one server share. */
  record Shared(String owner, Clock clock) {}

  private final Authenticator authenticator;
  private final List<String> domains;
  private final Shared shared;

  /**
   * Makes the API.
   *
   * @param owner the id that listings give as the owner of everything
   * @param domains host names, in lower case, whose subdomains are buckets
   */
  public S3Api(Authenticator authenticator, String owner, List<String> domains, Clock clock) {
    this.authenticator = authenticator;
    this.domains = List.copyOf(domains);
    this.shared = new Shared(owner, clock);
  }

  /** Tells whether the host name is a bucket's, so that the whole path is a key. */
  public boolean isVirtualHosted(Request request) {
    return Address.bucketInHost(request, domains).isPresent();
  }

  @Override
  public Caller authenticate(Request request) {
    Caller caller = authenticator.bySignature(request, Address.bucketInHost(request, domains));
    if (!caller.user().isRoot()) {
      throw ErrorCode.ACCESS_DENIED.because("Nothing allows this request.");
    }
    return caller;
  }

  @Override
  public Reply handle(Call call) {
    Request request = call.request().withAmzParametersAsHeaders();
    Address address = Address.of(request, domains);
    Route route = Routes.select(request, address.level());
    return route.run(new S3Call(new Call(request, call.caller(), call.views()), address, shared));
  }

  @Override
  public Reply failure(Request request, BerthException error) {
    ErrorCode code = S3Errors.codeOf(error);
    return Xml.error()
        .add("Code", code.s3Name())
        .add("Message", Xml.legible(error.getMessage()))
        .add("Resource", request.rawPath())
        .add("RequestId", request.id())
        .reply(code.status())
        .headers(error instanceof Refusal refusal ? refusal.headers() : Map.of());
  }
}
