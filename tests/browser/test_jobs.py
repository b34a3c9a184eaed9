"""A report from its button to its file."""

from playwright.sync_api import expect

from core._background import running
from tests.pages.support import url


def test_a_report_s_page_survives_a_reload_and_gives_the_file(register, sign_in, check_page):
    tab = sign_in("zebra-editor")
    tab.goto(url("detail", "installations", register.installation.pk, tab="reports"))
    main = tab.get_by_role("main")
    main.get_by_role("link", name="workbook", exact=True).click()
    expect(main).to_contain_text("No worker is running")
    main.get_by_role("button", name="Cancel the job").click()
    expect(main).to_contain_text("The job was cancelled")

    tab.goto(url("detail", "installations", register.installation.pk, tab="reports"))
    main.get_by_role("button", name="Workbook", exact=True).click()
    expect(main.get_by_role("status")).to_contain_text("Waiting")
    tab.reload()
    check_page()
    running.run_next()
    with tab.expect_download() as download:
        main.get_by_role("link", name="Download zebra-field-annual").click()
    assert download.value.path().read_bytes().startswith(b"PK")

    main.get_by_role("link", name="Jobs", exact=True).click()
    expect(main.get_by_role("row", name="Annual report")).to_contain_text("Done")
    expect(main.get_by_role("row", name="Summary report")).to_contain_text("Cancelled")
