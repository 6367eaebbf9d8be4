//! The pages of the manual, which `build.rs` embeds.

const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/docs.rs"));

pub struct Page {
    /// The name of its file, without `.md`.
    pub topic: &'static str,
    markdown: &'static str,
}

pub fn pages() -> impl Iterator<Item = Page> {
    FILES.iter().filter_map(|(name, bytes)| {
        Some(Page { topic: name.strip_suffix(".md")?, markdown: str::from_utf8(bytes).ok()? })
    })
}

impl Page {
    pub fn title(&self) -> &'static str {
        self.markdown.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The page for a terminal, where a link to another page becomes the command that prints it.
    pub fn text(&self) -> String {
        let mut text = String::new();
        let mut rest = self.markdown;
        while let Some((before, after)) = rest.split_once("](") {
            let page_of = |target: &str| pages().find(|page| target.split(".md").next() == Some(page.topic));
            if let Some((before_link, label)) = before.rsplit_once('[')
                && let Some((target, after_link)) = after.split_once(')')
                && let Some(page) = page_of(target)
            {
                text += &format!("{before_link}{label} (`plcc-rs help {}`)", page.topic);
                rest = after_link;
            } else {
                text.extend([before, "]("]);
                rest = after;
            }
        }
        text + rest
    }
}
