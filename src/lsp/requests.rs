//! Completion, hover, navigation, renaming and symbols.

use std::collections::HashSet;

use gen_lsp_types as lsp;

use super::handshake::Abilities;
use super::workspace::{Document, Folder, KeptIndex};
use super::{checks, uri};
use crate::diagnostic::{self, Category, Edit, Error, File, Result, Span, secrets};
use crate::symbols::outline::{self, Entry, EntryKind};
use crate::symbols::{self, FileKind, Index, Occurrences, Renaming, Suggestion, SuggestionKind};

/// The open document that a request is about.
pub struct Subject<'s> {
    pub folder: &'s Folder,
    pub document: &'s Document,
    pub abilities: Abilities,
}

impl Subject<'_> {
    pub fn path(&self) -> &str {
        &self.document.file.path
    }

    pub fn span(&self, position: lsp::Position) -> Span {
        self.folder
            .ruler(self.path())
            .span(&self.document.file, position)
    }

    fn range(&self, span: &Span) -> lsp::Range {
        self.folder.ruler(self.path()).range(span)
    }

    /// The same offset in the index's text of the document; `None` if the document is some other tool's.
    fn span_in(&self, index: &Index, position: lsp::Position) -> Option<Span> {
        let file = index.template(self.path())?.file.clone()?;
        self.is_ours(index)
            .then(|| file.span(self.span(position).range()))
    }

    fn is_ours(&self, index: &Index) -> bool {
        let is_known = FileKind::of(self.path()) != FileKind::Ci
            || self.document.is_pipeline_by_name()
            || index.is_part_of_a_pipeline(self.path());
        (is_known && self.folder.is_for_gitlab())
            || symbols::looks_like_ci(&symbols::mended(&self.document.file))
    }

    fn markup(&self, markdown: &str) -> lsp::MarkupContent {
        let kind = if self.abilities.shows_markdown {
            lsp::MarkupKind::Markdown
        } else {
            lsp::MarkupKind::PlainText
        };
        lsp::MarkupContent::new(kind, secrets::masked(markdown))
    }

    pub fn completion(
        &self,
        kept: &mut KeptIndex,
        position: lsp::Position,
    ) -> Result<Vec<lsp::CompletionItem>> {
        let index = kept.current(self.folder, Some(self.path()))?;
        if !self.is_ours(index) {
            return Ok(Vec::new());
        }
        let at = self.span(position);
        let suggestions = symbols::complete(index, &at).into_iter().enumerate();
        Ok(suggestions
            .map(|(rank, it)| self.item(it, rank, &at))
            .collect())
    }

    fn item(&self, suggestion: Suggestion, rank: usize, at: &Span) -> lsp::CompletionItem {
        let cursor = at.range().start;
        let typed = at.file.span(cursor - suggestion.typed..cursor);
        let edit = lsp::TextEdit::new(self.range(&typed), suggestion.text);
        lsp::CompletionItem {
            label: suggestion.label,
            kind: Some(item_kind(suggestion.kind)),
            tags: suggestion
                .is_deprecated
                .then(|| vec![lsp::CompletionItemTag::Deprecated]),
            detail: suggestion.detail,
            documentation: suggestion.documentation.map(|it| self.markup(&it).into()),
            sort_text: Some(format!("{rank:05}")),
            text_edit: Some(edit.into()),
            ..lsp::CompletionItem::default()
        }
    }

    pub fn hover(
        &self,
        kept: &mut KeptIndex,
        position: lsp::Position,
    ) -> Result<Option<lsp::Hover>> {
        let index = kept.current(self.folder, None)?;
        let found = self
            .span_in(index, position)
            .and_then(|at| symbols::describe(index, &at));
        Ok(found.map(|it| lsp::Hover {
            contents: self.markup(&it.markdown).into(),
            range: Some(self.range(&self.document.file.span(it.span.range()))),
        }))
    }

    pub fn definition(
        &self,
        kept: &mut KeptIndex,
        position: lsp::Position,
    ) -> Result<Vec<lsp::Location>> {
        let index = kept.current(self.folder, None)?;
        let found = self
            .span_in(index, position)
            .and_then(|at| Occurrences::of(index, &at));
        Ok(self.locations(index, found.iter().flat_map(Occurrences::definitions)))
    }

    /// On a new index, since the answer must hold for files that changed unseen.
    pub fn references(&self, params: &lsp::ReferenceParams) -> Result<Vec<lsp::Location>> {
        let others = symbols::pipeline_files(&self.folder.context.source(None)?)?;
        let index = self.folder.lenient_index(others)?;
        let at = self.span_in(&index, params.text_document_position_params.position);
        let Some(found) = at.and_then(|at| Occurrences::of(&index, &at)) else {
            return Ok(Vec::new());
        };
        let definitions = found
            .definitions()
            .filter(|_| params.context.include_declaration);
        Ok(self.locations(&index, definitions.chain(found.uses())))
    }

    fn locations<'s>(
        &self,
        index: &Index,
        spans: impl Iterator<Item = &'s Span>,
    ) -> Vec<lsp::Location> {
        let locate = |span: &Span| match index.place_on_disk(&span.file) {
            Some(place) => {
                let range = self.folder.ruler(&span.file.path).range(span);
                Some(lsp::Location::new(
                    uri::from_path(&self.folder.spelt_root.join(place))?,
                    range,
                ))
            }
            None => self
                .folder
                .location(span)
                .filter(|_| index.is_own(&span.file)),
        };
        spans.filter_map(locate).collect()
    }

    fn renaming<'i>(&self, index: &'i Index, position: lsp::Position) -> Result<Renaming<'i>> {
        if self.folder.is_cached() {
            return Err(Error::refused("this is a copy of another project's file"));
        }
        let at = self.span_in(index, position);
        Renaming::of(
            index,
            &at.ok_or_else(|| Error::refused("this is no GitLab CI file"))?,
        )
    }

    pub fn prepare_rename(&self, position: lsp::Position) -> Result<lsp::Range> {
        let index = self.folder.exact_index()?;
        Ok(self.range(self.renaming(&index, position)?.span()))
    }

    pub fn rename(
        &self,
        position: lsp::Position,
        new_name: &str,
    ) -> Result<Option<lsp::WorkspaceEdit>> {
        let index = self.folder.exact_index()?;
        let edits = self.renaming(&index, position)?.edits(new_name)?;
        self.require_no_new_fault(&edits)?;
        Ok(self.folder.edit(&edits))
    }

    /// The name may be used in a way that only evaluating shows, such as among an input's options.
    fn require_no_new_fault(&self, edits: &[Edit]) -> Result<()> {
        let faults = |context| -> Result<Vec<diagnostic::Diagnostic>> {
            let mut found =
                checks::check(context, &self.folder.options.offline(), Vec::new())?.diagnostics;
            found.retain(|it| it.is_error() && it.rule.category() == Category::Invalid);
            Ok(found)
        };
        let before = self.folder.with_unsaved();
        let mut after = before.clone();
        let files: HashSet<&File> = edits.iter().map(|it| &it.span.file).collect();
        for file in files {
            after.unsaved.retain(|it| it.path != file.path);
            after
                .unsaved
                .push(File::new(&file.path, diagnostic::edited(file, edits)));
        }
        let (old, new) = (faults(&before)?, faults(&after)?);
        let added = new
            .iter()
            .find(|it| old.iter().all(|known| known.message != it.message));
        match added.filter(|_| new.len() > old.len()) {
            Some(fault) => Err(Error::refused(format!(
                "after that renaming, {}",
                fault.message
            ))),
            None => Ok(()),
        }
    }

    pub fn symbols(&self, kept: &mut KeptIndex) -> Result<lsp::DocumentSymbolResponse> {
        let mut entries = Vec::new();
        if self.is_ours(kept.current(self.folder, Some(self.path()))?) {
            entries = outline::of(&symbols::mended(&self.document.file));
        }
        if self.abilities.nests_symbols {
            return Ok(Vec::from_iter(entries.iter().map(|it| self.nested(it))).into());
        }
        let mut flat = Vec::new();
        for entry in &entries {
            flat.push(self.flat(entry, None));
            flat.extend(entry.children.iter().map(|it| self.flat(it, Some(entry))));
        }
        Ok(flat.into())
    }

    /// A mended line has other characters than the client's.
    fn range_in_document(&self, span: &Span) -> lsp::Range {
        self.range(&self.document.file.span(span.range()))
    }

    #[expect(
        deprecated,
        reason = "the type has no default for its deprecated field"
    )]
    fn nested(&self, entry: &Entry) -> lsp::DocumentSymbol {
        lsp::DocumentSymbol {
            name: entry.name.clone(),
            detail: entry.detail.clone(),
            kind: symbol_kind(entry.kind),
            tags: None,
            deprecated: None,
            range: self.range_in_document(&entry.span),
            selection_range: self.range_in_document(&entry.name_span),
            children: Some(entry.children.iter().map(|it| self.nested(it)).collect()),
        }
    }

    #[expect(
        deprecated,
        reason = "the type has no default for its deprecated field"
    )]
    fn flat(&self, entry: &Entry, parent: Option<&Entry>) -> lsp::SymbolInformation {
        lsp::SymbolInformation {
            deprecated: None,
            location: lsp::Location::new(
                self.document.uri.clone(),
                self.range_in_document(&entry.span),
            ),
            base_symbol_information: lsp::BaseSymbolInformation {
                name: entry.name.clone(),
                kind: symbol_kind(entry.kind),
                tags: None,
                container_name: parent.map(|it| it.name.clone()),
            },
        }
    }
}

fn item_kind(kind: SuggestionKind) -> lsp::CompletionItemKind {
    use lsp::CompletionItemKind as Item;
    match kind {
        SuggestionKind::Keyword => Item::Property,
        SuggestionKind::Value => Item::EnumMember,
        SuggestionKind::Input => Item::Field,
        SuggestionKind::Function => Item::Function,
        SuggestionKind::Job => Item::Class,
        SuggestionKind::Variable => Item::Variable,
        SuggestionKind::Anchor => Item::Reference,
        SuggestionKind::File => Item::File,
        SuggestionKind::Folder => Item::Folder,
    }
}

fn symbol_kind(kind: EntryKind) -> lsp::SymbolKind {
    match kind {
        EntryKind::Keyword => lsp::SymbolKind::Module,
        EntryKind::Input => lsp::SymbolKind::Field,
        EntryKind::Include => lsp::SymbolKind::File,
        EntryKind::Job => lsp::SymbolKind::Class,
        EntryKind::HiddenJob => lsp::SymbolKind::Interface,
        EntryKind::Variable => lsp::SymbolKind::Variable,
        EntryKind::Case => lsp::SymbolKind::Function,
    }
}
