"""The GB82 set of CC0 photographs, which `readoutbench fetch` gets."""

from functools import partial
from pathlib import Path

import readoutbench as rb

_SHA256 = {
    "baby": "9d41d594b2e4dcc6de58f56816aa737cf84109444725f5c36b84e6987d2f016c",
    "bulb": "ab3222efef146df66c5e2895118eb0b520889c9cb417afb13b0948427946223c",
    "city": "92950cec34adafe5a2d8ca5c247ec04df1a8de508f602ef683c838e1e2804aa7",
    "dog": "cd3e7fbbd2499ddeef208a97fe3f1f3e8d53f9ae7edc63d492a5003503ad8077",
    "flowers": "3718d228fbc85a2bc6040b83358b51b67ca68e3521337bf18e2e1b43c7c30c72",
    "girl": "8f0623b15409d6b4b7c1cfa8950b2b608d0bd1a7eb5f382573dd1d7b30b21bcf",
    "grass": "b49986dad608edadf1b2071359ac6d18de55751864df407b215ea9bb00a92079",
    "guitar": "24e1cf12a305c4de4881477f9dff26fda9e49c8a312d5a97fa23cdd8cc25d75d",
    "haze": "160eb5004cfa03cdf72c726f24f65d747cf67e932ce7b668e03d8d296b4737a2",
    "house": "68e92e972c8445fccc600723bb883b3511a09d3a2b54a615da53a3b2dcbc27db",
    "mies": "36f36e711d23b81923711510a46027a8e263b2e08828f24cc7cffaebeea81cb5",
    "night": "4ce7ff45f98595f3c7d782e2e6abd97bacb88f284ffe170dbe33a25bcca62082",
    "nyc": "6ec0c4198550338e2707019e032644c3337dec5b21cece5406fed4be369a1790",
    "path": "12cc3e74ca3a4ff2e2fff105dfaa575c361f1028d91fd3a8ea7260631461c768",
    "prudential": "4eb79a990611369371d79487e4dbb40ce5c53e08aa3149bcc8e15ebe68c5ab11",
    "rain": "0efb4acbd4e177966da578024a952fe2ace2fb6cf2ca9f21a2c6d8dd6166fa2f",
    "reflect": "d92a2c4ff015ae41e2cb2efd28677ab21647073cc7e8b4f15218862e931731d8",
    "sand": "464e9852a5109144a2437b0fe51a8ce27fc35558443a3603989bb1eeb42699b8",
    "sumac": "9b5246aa6d3c348c895ab01643c17ee5108d469beb4013f79fca8ae96743e5da",
    "sunset": "55b92efdce2a51e9e2a6fb2c1030ff8741ed085597a7fa20aba260aec4889eaa",
    "waves": "fc1c9d77021fb17c7c5b79e9b9520a64ef3f3418cefaf408209ae838ab320b6f",
}
_COMMIT = "502f9f94cb73d1ad5c89ce06fe6b100d0a27df8f"
_CREDIT = "GB82 image set, Gianni Rosato, CC0"

DOWNLOAD = rb.Download(
    name="gb82",
    files={f"{name}-lossless.png": digest for name, digest in _SHA256.items()},
    base_url=f"https://raw.githubusercontent.com/gianni-rosato/gb82-image-set/{_COMMIT}/png/",
    summary="the 21 photographs of the gb82 dataset",
    notice=f"{_CREDIT}.",
)


def scenes(bits: int) -> list[rb.Scene]:
    paths = DOWNLOAD.paths()
    if not paths:
        raise rb.UserError("its photographs are not here yet; run readoutbench fetch gb82")
    return [
        rb.Scene(name, partial(rb.load_image, path), _CREDIT, load_mosaic=partial(_mosaic, path))
        for name, path in zip(_SHA256, paths, strict=True)
    ]


def _mosaic(path: Path, cfa: str) -> rb.Image:
    return rb.load_image(path, cfa=cfa)


DATASET = rb.Dataset(name="gb82", scenes=scenes, summary="21 CC0 photographs, fetched once")
